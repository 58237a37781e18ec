"""From a control's runs to the loads in the books."""
