//! For scripts/bench-build: what a program does with its table before it can send a change to Junos.
//!
//! `first_request TABLE` prints the edit. `first_request TABLE FOLDER...` writes the table of those folders.

use std::error::Error;
use std::fs;

use netconf_runtime::{Schema, Tree, diff, validate};

const LEAVES: [(&str, &str); 5] = [
    ("interfaces/interface[name='xe-0/0/1']/description", "uplink"),
    ("system/host-name", "leaf-1"),
    ("snmp/location", "rack 4"),
    ("vlans/vlan[name='users']/description", "offices"),
    ("protocols/bgp/group[name='spines']/description", "fabric"),
];

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (table, folders) = arguments.split_first().ok_or("name a table")?;
    if !folders.is_empty() {
        let model = folders.iter().fold(netconf_codegen::configure(), |model, it| model.all_modules_in(it));
        return Ok(fs::write(table, model.to_table()?.text)?);
    }
    // Generated code reads its table in the same way.
    let schema = Schema::from_trusted_table(fs::read_to_string(table)?)?;
    let mut wanted = Tree::new(schema);
    for (path, value) in LEAVES {
        wanted.set(format!("/configuration/{path}").as_str(), value)?;
    }
    validate(&wanted)?;
    println!("{}", diff(&Tree::new(schema), &wanted).to_xml()?);
    Ok(())
}
