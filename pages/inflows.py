from floodcore.ui.navigation import enter_page
from floodcore.ui.views import inflows

inflows.show(enter_page())
