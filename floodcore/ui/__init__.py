"""The parts of the app that the pages share. Only this package and the pages use Streamlit."""
