//! The types of `yang/example-router`.

netconf_runtime::include_yang!();
