"""What the other packages exchange: scenario, shop, plan, trace and result records."""
