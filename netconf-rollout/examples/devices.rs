//! Embedded devices on loopback, for the demo, the checks and the benchmark.
//!
//! `devices YANG_DIR AUTHORIZED_KEYS` takes a request as JSON on each line of its input, and answers with
//! a line. It ends with its input.

use std::error::Error;
use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use netconf_runtime::Datastore::{Candidate, Running, Startup};
use netconf_runtime::protocol::Version;
use netconf_runtime::{Filter, Schema};
use netconf_server::{Builder, Mishap, Refusal, Server, ServerTls, UserName};
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "kebab-case")]
enum Request {
    /// Gives each new device's address, and over SSH its fingerprint.
    Add(Addition),
    /// Gives running, startup, and whether all locks can be had, which they cannot during a trial.
    Inspect {
        device: usize,
    },
    /// How many devices have this text in running.
    Count {
        text: String,
    },
    /// How often a watched device has received an operation.
    Calls {
        device: usize,
        operation: String,
    },
    /// Lets so many calls pass, and then delays one.
    Delay {
        device: usize,
        operation: String,
        after: usize,
        seconds: u64,
    },
    Refuse {
        device: usize,
        operation: String,
        message: String,
    },
    /// As if so much time had passed on the device.
    Wait {
        device: usize,
        seconds: u64,
    },
    Edit {
        device: usize,
        xml: String,
    },
    Lose {
        device: usize,
    },
}

#[derive(Deserialize)]
struct Addition {
    count: usize,
    persists: bool,
    /// It records its calls, and has a startup datastore.
    is_watched: bool,
    /// For TLS: the files of a certificate and its key, which both sides use.
    tls: Option<[PathBuf; 2]>,
}

struct Site {
    schema: &'static Schema,
    keys: String,
    servers: Vec<Server>,
}

impl Site {
    async fn answer(&mut self, request: Request) -> Result<Value, Box<dyn Error>> {
        match request {
            Request::Add(addition) => return self.add(addition).await,
            Request::Inspect { device } => return inspect(&self.servers[device]).await,
            Request::Count { text } => {
                let running =
                    self.servers.iter().map(|it| netconf_runtime::xml::to_string(&it.running_tree()));
                return Ok(running.flatten().filter(|xml| xml.contains(&text)).count().into());
            }
            Request::Calls { device, operation } => {
                return Ok(self.servers[device]
                    .calls()
                    .iter()
                    .filter(|it| it.operation == operation)
                    .count()
                    .into());
            }
            Request::Delay { device, operation, after, seconds } => {
                (0..after).for_each(|_| self.servers[device].inject(&operation, Mishap::Pass));
                self.servers[device].inject(&operation, Mishap::Delay(Duration::from_secs(seconds)));
            }
            Request::Refuse { device, operation, message } => {
                self.servers[device].inject_always(&operation, Mishap::Refuse(Refusal::failed(message)));
            }
            Request::Wait { device, seconds } => {
                self.servers[device].advance_clock(Duration::from_secs(seconds)).await
            }
            Request::Edit { device, xml } => {
                let session = self.servers[device].connect().await?;
                let edit = netconf_runtime::Edit::from_xml(self.schema, xml.as_bytes())?;
                session.transaction().edit(edit).commit().await?;
            }
            Request::Lose { device } => self.servers[device].shutdown().await,
        }
        Ok(Value::Null)
    }

    async fn add(&mut self, addition: Addition) -> Result<Value, Box<dyn Error>> {
        let Addition { count, persists, is_watched, tls } = addition;
        let tls = match tls {
            Some([certificate, key]) => {
                let (certificate, user) = (fs::read(certificate)?, UserName::Specified("admin".into()));
                Some(ServerTls::new(certificate.clone(), fs::read(key)?).client(certificate, user))
            }
            None => None,
        };
        let mut logins = Vec::new();
        for _ in 0..count {
            let server = Builder::new(self.schema)
                .authorized_keys("admin", &self.keys)
                .admin("admin")
                .newest_version(if persists { Version::V1_1 } else { Version::V1_0 })
                .startup(is_watched)
                .record_calls(is_watched)
                .build()?;
            logins.push(match &tls {
                Some(tls) => json!([server.listen_tls(0, tls.clone()).await?.to_string()]),
                None => json!([server.listen_ssh(0).await?.to_string(), server.host_fingerprint()]),
            });
            self.servers.push(server);
        }
        Ok(logins.into())
    }
}

async fn inspect(server: &Server) -> Result<Value, Box<dyn Error>> {
    let session = server.connect().await?;
    let is_free = session.lock(Running).await.is_ok() && session.lock(Candidate).await.is_ok();
    let running = session.get_config(Running, Filter::all()).await?;
    let startup = session.get_config(Startup, Filter::all()).await?;
    session.close().await?;
    Ok(json!({ "running": running.as_xml(), "startup": startup.as_xml(), "is_free": is_free }))
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [yang, keys] = &arguments[..] else { return Err("give YANG_DIR and AUTHORIZED_KEYS".into()) };
    let table = netconf_codegen::configure().all_modules_in(yang).to_table()?;
    let mut site = Site {
        schema: Schema::from_table(&table.text)?,
        keys: fs::read_to_string(keys)?,
        servers: Vec::new(),
    };
    for line in std::io::stdin().lines() {
        println!("{}", site.answer(serde_json::from_str(&line?)?).await?);
    }
    Ok(())
}
