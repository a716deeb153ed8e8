"""Where to build Park-and-Ride and Bike-and-Ride, and how big."""
