"""How the groups go with other variables, with misassignment allowed for."""
