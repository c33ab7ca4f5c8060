"""Made-up flows in the shapes that agencies publish."""

import numpy as np

from tests.reading.uploads import CFS, assert_series, packed, read, refusal, told

DAYS = range(1, 32)


def test_usgs_rdb_with_two_sites_and_other_parameters():
    text = (
        "# Data for the following 2 site(s)\n"
        "#  11  00060  00003  Discharge, cubic feet per second (Mean)\n"
        "agency_cd\tsite_no\tdatetime\t11_00060_00003\t11_00060_00003_cd\n"
        "5s\t15s\t20d\t14n\t10s\n"
        "USGS\t01000001\t2001-01-01\t100\tA\n"
        "USGS\t01000001\t2001-01-02\tIce\tP\n"
        "USGS\t01000001\t2001-01-03\t300\tA:e\n"
        "#\n# Data provided for site 01000002\n#\n"
        "agency_cd\tsite_no\tdatetime\t7_00065_00003\t7_00065_00003_cd\t8_00060_00003\t8_00060_00003_cd\n"
        "5s\t15s\t20d\t14n\t10s\t14n\t10s\n"
        "USGS\t01000002\t2001-01-02\t4.5\tA\t20\tA\n"
        "USGS\t01000002\t2001-01-03\t4.6\tA\t30\tA\n"
    )
    expected = {"01000001": [100 * CFS, None, 300 * CFS], "01000002": [None, 20 * CFS, 30 * CFS]}
    assert_series(read(text), "2001-01-01", expected)


def test_usgs_instantaneous_values_keep_one_clock_when_summer_time_ends():
    stamps = ["00:00\tEDT", "01:00\tEDT", "01:00\tEST", "02:00\tEST"]
    text = "agency_cd\tsite_no\tdatetime\ttz_cd\t5_00060\t5_00060_cd\n5s\t15s\t20d\t6s\t14n\t10s\n"
    text += "".join(f"USGS\t0100\t2020-11-01 {s}\t{k}\tA\n" for k, s in enumerate(stamps))
    assert_series(read(text), "2020-10-31T23:00", {"0100": np.arange(4) * CFS}, step=3600)


def test_usgs_api_with_a_parameter_and_a_unit_on_each_row():
    text = """
        x,y,time_series_id,monitoring_location_id,parameter_code,statistic_id,time,value,unit_of_measure,approval_status,qualifier,last_modified
        -77.1,38.9,a1f,USGS-0164,00060,00003,2020-01-02,20,ft^3/s,Approved,,2025-03-10 20:15:25.7+00:00
        -77.1,38.9,b2e,USGS-0164,00065,00003,2020-01-01,3.5,ft,Approved,,2025-03-11 20:15:25.7+00:00
        -77.1,38.9,a1f,USGS-0164,00060,00003,2020-01-01,10,ft^3/s,Approved,,2025-03-12 20:15:25.7+00:00
    """  # noqa: E501
    assert_series(read(text), "2020-01-01", {"USGS-0164": [10 * CFS, 20 * CFS]})


def test_grdc():
    text = """\
# Title:                 GRDC STATION DATA FILE
# Field delimiter:       ;
# missing values are indicated by -999.000
# file generation date:  2021-02-03
# GRDC-No.:              6000001
# River:                 LONG RIVER
# Station:               OLD BRIDGE
# Latitude (DD):       51.756918
# Catchment area (km²):      1593.0
# Unit of measure:                  m³/s
#     YYYY-MM-DD - Date
#     hh:mm      - Time
# DATA
YYYY-MM-DD;hh:mm; Value
1901-11-01;--:--;    845.000
1901-11-02;--:--;   -999.000
1901-11-03;--:--;     12.345
"""
    inflows = read(text.encode("cp1252"), "6000001_Q_Day.Cmd.txt")
    assert_series(inflows, "1901-11-01", {"OLD BRIDGE": [845, None, 12.345]})
    assert inflows.readings[0].unit_stated


NRFA = """
    file,timestamp,2019-05-05T10:00:00
    station,id,39999
    station,name,Avon at Mill
    station,gridReference,TQ1770069800
    dataType,name,{0}
    dataType,units,{1}
    data,first,1983-01-01
    data,last,1983-01-04
    1983-01-01,150.000
    1983-01-02,,M
    1983-01-03,1.250,E
    1983-01-04,2.000
"""


def test_nrfa_has_metadata_rows_and_no_header():
    inflows = read(NRFA.format("Gauged Daily Flow", "m3/s"))
    assert_series(inflows, "1983-01-01", {"Avon at Mill": [150, None, 1.25, 2]})


def test_nrfa_rainfall_is_not_taken_for_flow():
    assert "and so are not flows" in str(refusal(NRFA.format("Catchment Daily Rainfall", "mm")))


def test_bom_has_its_header_in_a_comment_and_days_from_nine():
    text = """
        #Station Long Name,Cotter R. at Ford
        #Station Number,410999
        #Unit Name,cubic meter per second
        #Timestamp,Value,Quality Code,Interpolation Type
        1963-07-03T09:00:00.000+10:00,1.25,10,603
        1963-07-04T09:00:00.000+10:00,,-1,603
        1963-07-05T09:00:00.000+10:00,3.5,90,603
    """
    assert_series(read(text), "1963-07-03", {"Cotter R. at Ford": [1.25, None, 3.5]})


def test_bom_reference_station_in_megalitres():
    text = """
        #,"Australian Bureau of Meteorology"
        #,"Daily streamflow (ML/day) and quality code"
        Date,Flow (ML),Bureau QCode
        1970-01-01,86.4,A
        1970-01-02,172.8,B
    """
    assert_series(read(text), "1970-01-01", {"Flow": [1, 2]})


def test_hydroportail():
    text = """
        "Date (TU)","Valeur (en l/s)","Statut","Qualification","Méthode","Continuité"
        "2020-01-01T00:00:00.000Z","1500","16","20","8","0"
        "2020-01-02T00:00:00.000Z","2500","16","16","8","0"
    """
    assert_series(read(text), "2020-01-01", {"Valeur": [1.5, 2.5]})


def test_hubeau():
    text = """
        code_site;code_station;date_obs_elab;resultat_obs_elab;date_prod;code_statut;libelle_statut;longitude;grandeur_hydro_elab
        K001;K00101;2020-01-01;1500.0;2021-05-05T10:00:00Z;16;Donnée validée;3.9;QmnJ
        K001;K00101;2020-01-02;2500.0;2021-05-06T10:00:00Z;16;Donnée validée;3.9;QmnJ
    """
    assert_series(read(text), "2020-01-01", {"K001": [1.5, 2.5]})


def test_cedex():
    text = """
        indroea;fecha;altura;caudal
        9001;13/10/1950;0.5;12.1
        9001;14/10/1950;0.6;13.1
        9002;13/10/1950;1.5;40
        9002;14/10/1950;1.6;41
    """
    assert_series(read(text), "1950-10-13", {"9001": [12.1, 13.1], "9002": [40, 41]})


def test_nve():
    text = """
        #Stasjon 2.11.0, Vannføring, døgn
        Tidspunkt;Vannføring (m³/s);Korrigert;Kontrollert
        2020-01-01 11:00:00Z;1,5;0;2
        2020-01-02 11:00:00Z;2,25;0;2
    """
    assert_series(read(text), "2020-01-01", {"Vannføring": [1.5, 2.25]})


def test_cdec():
    text = """
        STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS
        SHA,D,76,INFLOW,20200101 0000,20200102 0000,5000, ,CFS
        SHA,D,76,INFLOW,20200102 0000,20200103 0000,---, ,CFS
        SHA,D,15,STORAGE,20200101 0000,20200102 0000,3300000, ,AF
        ORO,D,76,INFLOW,20200101 0000,20200102 0000,100, ,CFS
        ORO,D,76,INFLOW,20200102 0000,20200103 0000,200,r,CFS
    """
    expected = {"SHA": [5000 * CFS, None], "ORO": [100 * CFS, 200 * CFS]}
    assert_series(read(text), "2020-01-01", expected)


def test_hydat_keeps_flows_and_leaves_levels():
    text = """
        Daily Discharge (m3/s) (PARAM = 1) and Daily Water Level (m) (PARAM = 2)
         ID,PARAM,Date,Value,SYM
        01AA001,1,1968/01/01,4.5,B
        01AA001,1,1968/01/02,4.25,
        01AA001,2,1968/01/01,210.5,
        01AA001,2,1968/01/02,210.4,

        DISCLAIMER
        "NOTICE: provided as is, without warranty"
    """
    assert_series(read(text), "1968-01-01", {"01AA001": [4.5, 4.25]})


def test_hydat_with_a_row_for_each_month():
    top = "STATION_NUMBER,YEAR,MONTH,NO_DAYS,MAX," + ",".join(
        f"FLOW{d},FLOW_SYMBOL{d}" for d in DAYS
    )
    rows = [
        f"01AA001,2001,{month},{last},99,"
        + ",".join(f"{month * 100 + d},B" if d <= last else "," for d in DAYS)
        for month, last in ((2, 28), (3, 31))
    ]
    inflows = read("\n".join([top, *rows]))
    assert_series(inflows, "2001-02-01", {"01AA001": [*range(201, 229), *range(301, 332)]})
    assert inflows.readings[0].layout == "a row per month"


def hidroweb(rows, quantity="Vazao", top="EstacaoCodigo;NivelConsistencia;Data;Hora;Maxima"):
    lines = [
        "Sistema de Informações Hidrológicas",
        "NivelConsistencia: 1 = Bruto, 2 = Consistido",
        "",
        ";".join([top, *(f"{quantity}{d:02}{end}" for end in ("", "Status") for d in DAYS)]),
    ]
    for level, day, value in rows:
        lines.append(";".join([f"5800;{level};{day};;9", *[value] * 31, *["1"] * 31, ""]))
    return "\r\n".join(lines).encode("latin-1")


def test_hidroweb_prefers_checked_data_and_passes_over_levels():
    rows = [(1, "01/08/2011", "1,5"), (1, "01/07/2011", "7"), (2, "01/07/2011", "2,5")]
    files = {"vazoes.csv": hidroweb(rows), "cotas.csv": hidroweb(rows, "Cota")}
    inflows = read(packed(files), "station.zip")
    assert_series(inflows, "2011-07-01", {"5800": [2.5] * 31 + [1.5] * 31})
    assert "cotas.csv" in told(inflows)


def test_hidroweb_with_part_of_its_header_lost_names_the_damage():
    content = hidroweb([(1, "01/08/2011", "1,5")] * 3, top="EstacaoCodigo;NivelConsistencia;Data")
    assert "If part of the header is lost" in str(refusal(content))


def test_camels_has_spaces_no_header_and_dates_in_parts():
    text = """
        01013500 1980 01 30   655.00 A
        01013500 1980 01 31  -999.00 M
        01013500 1980 02 01   625.00 A:e
    """
    inflows = read(text)
    assert_series(inflows, "1980-01-30", {"01013500": [655 * CFS, None, 625 * CFS]})


def test_hec_dss_export_with_rows_of_parts_and_days_that_end_at_24():
    text = """
        ,B,UPPER,LOWER
        ,C,FLOW,FLOW
        ,Units,CFS,CFS
        ,Type,PER-AVER,PER-AVER
        1,01Jan1990 24:00,10,20
        2,02Jan1990 24:00,11,21
    """
    expected = {"UPPER": [10 * CFS, 11 * CFS], "LOWER": [20 * CFS, 21 * CFS]}
    assert_series(read(text), "1990-01-01", expected)


def test_ons_open_data_offers_each_flow_and_names_a_chosen_one_after_the_site():
    text = """
        nom_reservatorio;din_instante;cod_usina;val_nivelmontante;val_vazaoafluente;val_vazaonatural
        ALTO;2001-01-01;6.0;755.3;17.5;14.5
        ALTO;2001-01-02;6.0;755.4;13.5;12.5
    """
    both = {"val_vazaoafluente": [17.5, 13.5], "val_vazaonatural": [14.5, 12.5]}
    assert_series(read(text), "2001-01-01", both)
    chosen = read(text, value_columns=("val_vazaonatural",))
    assert_series(chosen, "2001-01-01", {"ALTO": [14.5, 12.5]})


def test_hec_dss_names_its_columns_in_row_b():
    text = """
        A,,NORTH RIVER,NORTH RIVER,NORTH RIVER,NORTH RIVER
        B,,ALTO,ALTO,BAIXO,BAIXO
        C,,FLOW-RES IN,ELEV,FLOW-IN,FLOW-OUT
        E,,,,,
        F,,RUN 1,RUN 1,RUN 2,RUN 2
        Units,,CFS,FEET,CMS,CMS
        Type,,PER-AVER,INST-VAL,PER-AVER,PER-AVER
        1,01Jan1990 2400,10,700.5,20,5
        2,02Jan1990 2400,11,700.7,21,6
    """
    expected = {"ALTO": [10 * CFS, 11 * CFS], "BAIXO: FLOW-IN": [20, 21], "BAIXO: FLOW-OUT": [5, 6]}
    assert_series(read(text), "1990-01-01", expected)


def test_usgs_api_gives_each_sites_daily_mean():
    top = "id,monitoring_location_id,parameter_code,statistic_id,time,value,unit_of_measure"
    rows = [
        f"r{site}{day}{statistic},USGS-0{site},00060,{statistic},2020-01-1{day},{flow},ft^3/s"
        for day in (4, 3)
        for site in (1, 2)
        for statistic, flow in (("00001", 900), ("00003", 10 * site + day))
    ]
    expected = {"USGS-01": [13 * CFS, 14 * CFS], "USGS-02": [23 * CFS, 24 * CFS]}
    assert_series(read("\n".join([top, *rows])), "2020-01-13", expected)
