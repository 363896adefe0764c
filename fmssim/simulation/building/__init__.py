"""The plan builder: from an order of steps to a plan that the floor can follow."""
