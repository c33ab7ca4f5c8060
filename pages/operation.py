from floodcore.ui.navigation import enter_page
from floodcore.ui.views import operation

operation.show(enter_page())
