from floodcore.ui.navigation import enter_page
from floodcore.ui.views import report

report.show(enter_page())
