//! Embedded devices for `plan` and `apply` to work on.

use netconf_runtime::{Schema, Tree, xml};
use netconf_server::{Builder, Server};
use tokio::runtime::Runtime;

use crate::{Desk, PORTS, Ran, SITE};

/// Embedded devices on loopback, which `inventory.yaml` lists as `r0`, `r1` and so on.
pub struct Site {
    pub desk: Desk,
    pub servers: Vec<Server>,
    pub ports: Vec<u16>,
    pub schema: &'static Schema,
    pub runtime: Runtime,
}

impl Site {
    pub fn new(size: usize, amend: impl Fn(usize, Builder) -> Builder) -> Self {
        let (desk, runtime) = (Desk::new().with_key(), Runtime::new().unwrap());
        let table =
            netconf_codegen::configure().search_dir(desk.path("yang")).module("site").to_table().unwrap();
        let schema = Schema::from_table(&table.text).unwrap();
        let mut inventory =
            "format: 1\ndefaults: {user: admin, identity: key, known-hosts: known_hosts}\ndevices:\n"
                .to_owned();
        let (mut servers, mut ports, mut known_hosts) = (Vec::new(), Vec::new(), String::new());
        for number in 0..size {
            let builder =
                Builder::new(schema).admin("admin").authorized_keys_file("admin", desk.path("key.pub"));
            let server = amend(number, builder).build().unwrap();
            let port = runtime.block_on(server.listen_ssh(0)).unwrap().port();
            inventory += &format!("  - {{name: r{number}, host: '127.0.0.1:{port}'}}\n");
            known_hosts += &format!("[127.0.0.1]:{port} {}\n", server.host_key());
            servers.push(server);
            ports.push(port);
        }
        desk.write("inventory.yaml", inventory);
        desk.write("known_hosts", known_hosts);
        Self { desk, servers, ports, schema, runtime }
    }

    pub fn line(command: &str) -> String {
        format!("exec netconf {command} {SITE} -F none --inventory inventory.yaml ports.xml")
    }

    pub fn run(&self, command: &str) -> Ran {
        self.desk.shell(&Self::line(command))
    }

    /// The numbers of the devices that have `ports.xml`. The others must have nothing.
    pub fn changed(&self) -> Vec<usize> {
        let intended = xml::tree_from_slice(self.schema, PORTS.as_bytes()).unwrap();
        let has_it = |number: &usize| {
            let running = self.servers[*number].running_tree();
            assert!(running == intended || running == Tree::new(self.schema), "r{number}: {running:?}");
            running == intended
        };
        (0..self.servers.len()).filter(has_it).collect()
    }
}
