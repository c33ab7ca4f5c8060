"""Month names, without accents: English, Portuguese, Spanish, French, German and Italian."""

_NAMES = (
    "january jan janeiro enero ene janvier janv januar gennaio gen",
    "february feb fevereiro fev febrero fevrier fevr februar febbraio",
    "march mar marco marzo mars marz mrz",
    "april apr abril abr avril avr aprile",
    "may maio mai mayo maggio mag",
    "june jun junho junio juin juni giugno giu",
    "july jul julho julio juillet juil juli luglio lug",
    "august aug agosto ago aout",
    "september sep sept setembro set septiembre setiembre septembre settembre",
    "october oct outubro out octubre octobre oktober okt ottobre ott",
    "november nov novembro noviembre novembre",
    "december dec dezembro dez diciembre dic decembre dezember dicembre",
)
MONTHS = {name: month for month, names in enumerate(_NAMES, 1) for name in names.split()}
