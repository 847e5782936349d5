"""The numerical engines that estimators are built on."""
