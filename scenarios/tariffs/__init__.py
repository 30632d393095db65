"""The whole tariff: prices, demand charges, and rates from the Utility Rate Database (URDB)."""
