netconf_runtime::__require_format! { 0 }

fn main() {}
