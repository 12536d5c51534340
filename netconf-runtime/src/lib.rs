//! A typed NETCONF client, and the runtime for code generated from YANG.
#![forbid(unsafe_code)]

mod data;
