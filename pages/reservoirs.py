from floodcore.ui.navigation import enter_page
from floodcore.ui.views import reservoirs

reservoirs.show(enter_page())
