"""A small made-up registry and its decks. The registry is written by inewave."""

import io

import pandas as pd
from inewave.newave.modelos.hidr import RegistroUHEHidr, RegistroUHEHidrF64

from floodcore.study.sources import Upload

# Code: name, plant below, least and most hm³, level polynomial, tailwater, productivity.
PLANTS = {
    1: ("ALTA", 2, 1_000, 3_000, (480, 0.02, -2e-6), 400, 0.008829),
    2: ("SOMA EQV", 4, 5_000, 9_000, (300, 0.01), 250, 0.009),
    4: ("BAIXA", 5, 2_000, 6_000, (190, 0.005), 150, 0.00981),
    5: ("FIO", 0, 90, 110, (140, 0.1), 120, 0.008829),
    6: ("PLANEJADA", 4, 0, 500, (300, 0.01), 250, 0.009),
    7: ("REPRESA", 6, 100, 400, (600, 0.01), 0, 0),
}


def registry(record=RegistroUHEHidr, plants=PLANTS):
    """Every plant loses 1 m of head, except BAIXA, which loses 5%. FIO is run-of-river."""
    content = io.BytesIO()
    for code in range(1, 9):
        name, below, least, most, terms, tailwater, productivity = plants.get(
            code, ("", 0, 0, 0, (), 0, 0)
        )
        row = record()
        row.nome, row.jusante, row.volume_minimo, row.volume_maximo = name, below, least, most
        row.polinomio_volume_cota = [*terms, 0, 0, 0, 0, 0][:5]
        row.canal_fuga_medio, row.produtibilidade_especifica = tailwater, productivity
        row.perdas, row.tipo_perda = (5, 1) if name == "BAIXA" else (1, 2)
        row.tipo_regulacao, row.volume_referencia = ("D", 100) if name == "FIO" else ("M", most)
        row.write(content, "BINARY")
    return Upload("hidr.dat", content.getvalue())


def wide_registry():
    return registry(RegistroUHEHidrF64)


def override(code, key, value, when=""):
    return f"AC  {code:3}  {key:<10}{value:<50}{when}"


def dadger(*records):
    running = [f"UH  {code:3}  10        50.00" for code in (1, 4, 5, 7)]
    lines = ["& Revisão 0", "DT  27   12   2025", *running, f"UH    6  10{'NW':>60}", *records]
    return Upload("dadger.rv0", "\r\n".join(lines).encode("latin-1"))


def modif(*records):
    return Upload("modif.dat", "\n".join([" KEY", " XXX", *records]).encode())


def flood_csv():
    """Five years with a flood at BAIXA from 10 to 14 December: too few for synthetic years."""
    days = pd.date_range("2000-07-01", "2005-06-30", name="date")
    flood = (days.month == 12) & (days.day >= 10) & (days.day <= 14)
    flows = pd.DataFrame({"ALTA": 100, "BAIXA": 100 + 1_800 * flood}, days)
    return Upload("flows.csv", flows.add_suffix(" (m3/s)").to_csv().encode())
