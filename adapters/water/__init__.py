"""Water distribution networks, solved by EPANET."""
