"""Ages, periods and days, as tables write them."""
