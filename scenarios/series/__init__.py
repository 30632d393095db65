"""Values over time: prices, loads and carbon intensity, from files, periods or weekly rates."""
