from floodcore.ui.navigation import enter_page
from floodcore.ui.views import synthetic

synthetic.show(enter_page())
