"""From Brazil's decks to their records, in the app."""

from datetime import date

from idecomp.decomp import Dadger
from inewave.newave import Modif
from playwright.sync_api import expect

from tests.browser import app
from tests.decks import dadger, flood_csv, registry


def payload(upload):
    return {"name": upload.name, "mimeType": "application/octet-stream", "buffer": upload.content}


def pick(page, label, option):
    """Without Escape, which would close the dialog."""
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option).click()
    app.settle(page)


def test_import_solve_and_download_the_records(address, new_page):
    page = app.start(new_page(), address)
    app.visit(page, "Reservoirs")
    app.click(page, "Brazil's decks")
    dialog = page.get_by_role("dialog")
    dialog.locator("input[type=file]").set_input_files(payload(registry()))
    expect(dialog).to_contain_text("There is no deck")
    dialog.locator("input[type=file]").set_input_files(payload(dadger()))
    expect(dialog).to_contain_text("4 plants in")
    pick(page, "Lowest plant", "BAIXA")
    pick(page, "Branches to leave out", "REPRESA")
    dialog.get_by_text("Import from").click()
    expect(dialog).to_contain_text("2 plants down to BAIXA")
    app.click(page, "Use this tree")
    expect(app.main(page)).to_contain_text("The tree is complete")

    app.visit(page, "Inflows")
    app.upload(page, payload(flood_csv()))
    app.visit(page, "Design")
    app.enter(page, "Critical flow", "1000")
    app.enter(page, "Return period", "10")
    app.run(page)
    app.visit(page, "Operation")
    page.get_by_text("Records for DECOMP and NEWAVE").click()
    records = Dadger.read(app.download(page, "VE records").decode()).ve()
    assert [record.codigo_usina for record in records] == [1, 4]
    months = Modif.read(app.download(page, "VMAXT records").decode()).modificacoes_usina(4)
    assert (months[11].data_inicio.year, months[11].volume) == (date.today().year, 89.2)
