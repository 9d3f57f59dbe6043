"""The mathematics of exposure, netting, completion and trend, on integer codes and days."""
