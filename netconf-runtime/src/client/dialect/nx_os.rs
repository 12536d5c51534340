//! Cisco NX-OS, through its NETCONF agent.

use super::Rules;
use super::rules::Save;

pub(super) const RULES: Rules = Rules {
    name: "nx-os",
    // Users' hellos, in which the module's name varies in case.
    marks: &["http://cisco.com/ns/yang/cisco-nx-os-device"],
    // The README of Itential's netconf-python: 10.5 refuses a `get-config` without a filter.
    checkpoints_only_edited: true,
    // Users' scripts, and the module Cisco-NX-OS-device as YDK binds it, in which it has no output.
    needs_saving: true,
    save: Some(Save {
        operation: "<copy_running_config_src xmlns=\"http://cisco.com/ns/yang/cisco-nx-os-device\">\
                    <startup-config/></copy_running_config_src>",
        failure: |_| None,
    }),
    ..Rules::STANDARD
};
