"""Jupyter Server's settings for the apps. postBuild installs them."""

c = get_config()  # noqa: F821

# By default a busy server gives up on a cell's output after 4 seconds, and the page is blank.
c.NotebookClient.iopub_timeout = 120
# For tabs that vanish without closing. Open ones are spared.
c.MappingKernelManager.cull_idle_timeout = 1800
# Voilà's own templates copy ?theme= into the page as markup, so a link may not choose one of them.
c.VoilaConfiguration.allow_template_override = "NOTEBOOK"
