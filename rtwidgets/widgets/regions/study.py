"""The name under which an earlier release's docs imported `RegionFits`."""

from rtwidgets.widgets.regions.fitting import RegionFits

Fitted = RegionFits
