"""Stage 1: from the bytes of a text, workbook or zip to a grid."""
