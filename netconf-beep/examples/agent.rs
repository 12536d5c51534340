//! Serves `yang/example-router` by RFC 4744, and by XMLCONF, until it is stopped.

use std::error::Error;
use std::fs::read;
use std::process::ExitCode;
use std::time::Duration;

use netconf_beep::xmlconf::{Calls, Progress};
use netconf_beep::{Agent, Listener};
use netconf_beep_router as model;
use netconf_server::{Builder, Refusal, Requester, Server, ServerTls, UserName};
use tokio::time::{Instant, sleep};

use model::rpc::{Ping, ping};

const USAGE: &str = "usage: agent --without-tls ADDRESS:PORT
       agent --tls CERTIFICATE KEY AUTHORITY ADDRESS:PORT

Without TLS the address must be loopback, and everyone is the administrator `admin`. With TLS a manager
needs a certificate of the authority, whose common name is its user.";

const PING_INTERVAL: Duration = Duration::from_millis(100);

#[tokio::main]
async fn main() -> ExitCode {
    tracing_subscriber::fmt().with_writer(std::io::stderr).init();
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    match listen(&arguments.iter().map(String::as_str).collect::<Vec<_>>()).await {
        Ok(listener) => {
            println!("listening on {}", listener.address());
            std::future::pending().await
        }
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

pub async fn listen(arguments: &[&str]) -> Result<Listener, Box<dyn Error>> {
    let calls = Calls::default();
    let server = router(calls.clone()).build()?;
    let (agent, address) = match *arguments {
        ["--without-tls", address] => (Agent::without_tls(server, "admin"), address),
        ["--tls", certificate, key, authority, address] => {
            let file = |path| read(path).map_err(|cause| format!("{path}: {cause}"));
            let tls = ServerTls::new(file(certificate)?, file(key)?);
            (Agent::new(server, tls.clients_of(file(authority)?, UserName::CommonName))?, address)
        }
        _ => return Err(USAGE.into()),
    };
    let address =
        address.parse().map_err(|_| format!("{address:?} is not an address like 127.0.0.1:8310"))?;
    Ok(agent.xmlconf(calls).listen(address).await?)
}

pub fn router(calls: Calls) -> Builder {
    let started = Instant::now();
    Server::builder::<model::Root>()
        .admin("admin")
        .provide(model::root().system().uptime(), move || Ok(started.elapsed().as_secs() as u32))
        .on_rpc(move |request, requester| pretend_to_ping(request, requester, calls.clone()))
}

/// Tells its progress, and when it is aborted, how many echoes it had by then.
async fn pretend_to_ping(request: Ping, requester: Requester, calls: Calls) -> Result<ping::Output, Refusal> {
    let count = request.count.unwrap_or_default();
    for received in 0..count {
        let percent_done = u8::try_from(u32::from(received) * 100 / u32::from(count)).ok();
        calls.report(&requester, Progress { percent_done, ..Progress::default() });
        tokio::select! {
            () = sleep(PING_INTERVAL) => {}
            () = calls.aborted(&requester) => {
                return Err(Refusal::new("aborted".into(), format!("stopped after {received} of {count} echoes")));
            }
        }
    }
    Ok(ping::Output { received: Some(count) })
}
