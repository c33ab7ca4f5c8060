from floodcore.ui.navigation import enter_page
from floodcore.ui.views import risk

risk.show(enter_page())
