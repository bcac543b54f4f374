"""What the MOC administers: listings, firms, circulars, the trading day and trade errors."""
