from floodcore.ui.navigation import enter_page
from floodcore.ui.views import today

today.show(enter_page())
