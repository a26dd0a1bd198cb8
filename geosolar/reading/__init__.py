"""The one reader of tables: any ordinary file in, typed columns and an account of the reading out."""
