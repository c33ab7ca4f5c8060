"""The Floodcore app. Start it with `streamlit run app.py`."""

from floodcore.ui.navigation import run_app

run_app()
