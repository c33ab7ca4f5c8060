from floodcore.ui.navigation import enter_page
from floodcore.ui.views import scenarios

scenarios.show(enter_page())
