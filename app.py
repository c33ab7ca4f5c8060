"""The Floodcore app. Start it with `streamlit run app.py`.

Streamlit imports this file once, for the server, and then runs it for every page.
"""

import streamlit as st

if __name__ == "__main__":
    from floodcore.ui.navigation import run_app

    run_app()
else:
    from floodcore.ui import server

    app = st.App(__file__, middleware=server.middleware(), lifespan=server.lifespan)
