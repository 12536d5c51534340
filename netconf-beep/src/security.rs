//! From an address to a private stream: TCP (RFC 3081), and the TLS profile (RFC 3080 §3.1).

use std::net::SocketAddr;
use std::time::Duration;

use netconf_runtime::transport::{Stream, Tls};
use netconf_runtime::xml::Element;
use netconf_server::{ServerTls, TlsHandshake};
use socket2::{SockRef, TcpKeepalive};
use tokio::net::{TcpStream, lookup_host};

use crate::protocol::{Connection, Side, payload};
use crate::wire::Wire;
use crate::{Error, Fault, tuning};

const PROFILE: &str = "http://iana.org/beep/TLS";
const KEEPALIVE_IDLE: Duration = Duration::from_secs(30);

#[derive(Clone, Debug)]
pub enum Security {
    TlsClient(Box<Tls>),
    TlsServer(TlsHandshake),
    Loopback,
}

/// A connection on which the session proper can begin.
pub struct Secured {
    pub stream: Stream,
    pub peer: SocketAddr,
    /// What the certificate of TLS's client maps to.
    pub name: Option<String>,
}

impl Security {
    pub fn server(tls: ServerTls) -> Result<Self, Error> {
        tls.into_handshake().map(Self::TlsServer).map_err(Error::Server)
    }

    pub fn permit(&self, address: SocketAddr) -> Result<(), Error> {
        if matches!(self, Self::Loopback) && !address.ip().to_canonical().is_loopback() {
            return Err(Error::settings(format!("{address} is not a loopback address, so it needs TLS")));
        }
        Ok(())
    }

    pub async fn dial(&self, address: &str) -> Result<TcpStream, Error> {
        let failed = |cause| netconf_runtime::Error::connecting(address, cause);
        let candidates: Vec<_> = lookup_host(address).await.map_err(failed)?.collect();
        candidates.iter().try_for_each(|candidate| self.permit(*candidate))?;
        Ok(TcpStream::connect(&candidates[..]).await.map_err(failed)?)
    }

    /// All that was said before TLS is forgotten with its [`Connection`] (RFC 3080 §9).
    pub async fn secure(&self, socket: TcpStream, side: Side) -> Result<Secured, Error> {
        let peer = socket.peer_addr().map_err(Fault::from)?;
        self.permit(peer)?;
        // A dead manager must not keep its locks, and Nagle's algorithm would hold a SEQ back.
        let keepalive = TcpKeepalive::new().with_time(KEEPALIVE_IDLE);
        #[cfg(any(target_os = "linux", target_os = "macos", target_os = "freebsd", windows))]
        let keepalive = keepalive.with_interval(KEEPALIVE_IDLE / 3);
        socket
            .set_nodelay(true)
            .and(SockRef::from(&socket).set_tcp_keepalive(&keepalive))
            .map_err(Fault::from)?;

        let stream = Stream::new(socket);
        let (stream, name) = match self {
            Self::Loopback => (stream, None),
            Self::TlsClient(tls) => {
                let stream = ask_for_tls(before_tls(stream, side, Vec::new())).await?;
                (tls.clone().port(peer.port()).handshake(stream).await?, None)
            }
            Self::TlsServer(handshake) => {
                let stream = offer_tls(before_tls(stream, side, vec![PROFILE])).await?;
                handshake.accept(stream).await.map_err(Fault::from)?
            }
        };
        Ok(Secured { stream, peer, name })
    }
}

fn before_tls(stream: Stream, side: Side, offered: Vec<&'static str>) -> Wire {
    let mut connection = Connection::new(side, offered);
    connection.is_before_tls = true;
    Wire::new(stream, connection)
}

async fn ask_for_tls(mut wire: Wire) -> Result<Stream, Fault> {
    let link = wire.link.clone();
    wire.during(link.require(PROFILE)).await?;
    let (_, answer) = wire.during(tuning::request(&link, PROFILE, "<ready />")).await?;
    payload::expect("proceed", &answer).map(|_| wire.stream)
}

async fn offer_tls(mut wire: Wire) -> Result<Stream, Fault> {
    let link = wire.link.clone();
    let judge = |ready: Element| async move {
        match (ready.name(), payload::attribute(&ready, "version").unwrap_or("1")) {
            ("ready", "1" | "1.0" | "1.1" | "1.2" | "1.3") => Ok(()),
            _ => Err(Fault::refused(501, "expected <ready>, with a version of TLS from 1 to 1.3")),
        }
    };
    let outcome = wire.during(tuning::serve(&link, PROFILE, "<proceed />", judge)).await;
    let sent = wire.finish().await;
    outcome.and(sent).map(|()| wire.stream)
}
