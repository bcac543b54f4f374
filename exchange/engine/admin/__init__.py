"""What the MOC administers: listings, firms, circulars and the trading day."""
