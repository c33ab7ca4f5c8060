from floodcore.ui.navigation import enter_page
from floodcore.ui.views import overview

overview.show(enter_page())
