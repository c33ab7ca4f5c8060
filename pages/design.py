from floodcore.ui.navigation import enter_page
from floodcore.ui.views import design

design.show(enter_page())
