//! A model for each folder in `yang/`, and the IETF's interfaces.

pub mod acme {
    netconf_runtime::include_yang!("acme");
}

pub mod ietf {
    netconf_runtime::include_yang!("ietf");
}

pub mod rfc6241 {
    netconf_runtime::include_yang!("rfc6241");
}

pub mod with_system {
    netconf_runtime::include_yang!("with-system");
}
