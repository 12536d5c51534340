//! Listening, and calling home (RFC 8071).

use std::io;
use std::net::SocketAddr;
use std::num::NonZeroU16;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};
use tokio::time::{Instant, sleep, timeout};

use super::descriptors;
use crate::Error;
use crate::device::{Device, Phase};
use crate::peer::Connection;

const BACKLOG: u32 = 4096;
const KEEPALIVE_IDLE: Duration = Duration::from_secs(30);
const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

/// A connection whose client has yet to log in.
pub struct Arrival {
    pub device: Arc<Device>,
    pub stream: TcpStream,
    pub host: Option<std::net::IpAddr>,
    /// To be dropped once it has.
    pub place: Option<OwnedSemaphorePermit>,
    pub connection: Arc<Connection>,
}

impl Arrival {
    fn new(device: &Arc<Device>, stream: TcpStream, place: Option<OwnedSemaphorePermit>) -> Self {
        // A dead client must not keep its locks. Linux's own interval would leave it 12 minutes.
        let keepalive = TcpKeepalive::new().with_time(KEEPALIVE_IDLE);
        #[cfg(any(target_os = "linux", target_os = "macos", target_os = "freebsd", windows))]
        let keepalive = keepalive.with_interval(KEEPALIVE_IDLE / 3);
        // Nagle's algorithm would hold a small reply back.
        let tuned = stream.set_nodelay(true).and(SockRef::from(&stream).set_tcp_keepalive(&keepalive));
        tuned.unwrap_or_else(|cause| tracing::debug!(%cause, "a connection could not be tuned"));
        let host = stream.peer_addr().ok().map(|address| address.ip().to_canonical());
        Self { device: device.clone(), stream, host, place, connection: Arc::default() }
    }
}

/// Runs work until it ends or the server reaches a phase.
async fn until(mut phase: watch::Receiver<Phase>, last: Phase, work: impl Future<Output = ()>) {
    tokio::select! {
        () = work => {}
        _ = phase.wait_for(|phase| *phase >= last) => {}
    }
}

pub fn listen<F>(
    device: &Arc<Device>,
    address: SocketAddr,
    serve: impl Fn(Arrival) -> F + Send + 'static,
) -> Result<SocketAddr, Error>
where
    F: Future<Output = ()> + Send + 'static,
{
    let (listener, bound) = bind(address).map_err(|cause| Error::Io { what: address.to_string(), cause })?;
    let places = Arc::new(Semaphore::new(device.settings.limits.logins.min(Semaphore::MAX_PERMITS)));
    let device = device.clone();
    tokio::spawn(until(device.phase.subscribe(), Phase::Unowned, async move {
        loop {
            match accept(&device, &listener, &places).await {
                Ok(arrival) => {
                    let crowded_out = crowded_out(device.clone(), arrival.connection.clone());
                    let served = Box::pin(serve(arrival));
                    tokio::spawn(until(device.phase.subscribe(), Phase::ShutDown, async move {
                        tokio::select! {
                            () = served => {}
                            () = crowded_out => tracing::debug!("an idle connection made room for another"),
                        }
                    }));
                }
                // Most likely the process is out of file descriptors, for now.
                Err(cause) => {
                    tracing::warn!(%cause, "a connection could not be accepted");
                    device.crowding.notify_waiters();
                    sleep(10 * FIRST_PAUSE).await;
                }
            }
        }
    }));
    Ok(bound)
}

/// The next connection, once it has a place among the logins and a file descriptor that the server can spare.
async fn accept(
    device: &Arc<Device>,
    listener: &TcpListener,
    places: &Arc<Semaphore>,
) -> io::Result<Arrival> {
    let (mut stream, _) = listener.accept().await?;
    let place = loop {
        match timeout(FIRST_PAUSE, places.clone().acquire_owned()).await {
            Ok(place) => break place.ok(),
            Err(_) => device.crowding.notify_waiters(),
        }
    };
    while descriptors::above(&stream) < descriptors::FOR_THE_SERVER {
        device.crowding.notify_waiters();
        sleep(FIRST_PAUSE).await;
        // A copy gets the lowest number that is free by now.
        stream = TcpStream::from_std(stream.into_std()?.try_clone()?)?;
    }
    let is_reserved = descriptors::above(&stream) < descriptors::FOR_THE_SERVER + descriptors::FOR_ADMINS;
    let connection = Connection { is_reserved, ..Connection::default() }.into();
    Ok(Arrival { connection, ..Arrival::new(device, stream, place) })
}

/// Returns when a connection has had its time to log in, has no session, and keeps another waiting.
async fn crowded_out(device: Arc<Device>, connection: Arc<Connection>) {
    sleep(device.settings.limits.login_timeout / 6).await;
    loop {
        device.crowding.notified().await;
        if connection.sessions.load(Relaxed) == 0 {
            return;
        }
    }
}

fn bind(address: SocketAddr) -> io::Result<(TcpListener, SocketAddr)> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    // On Windows the option would let two servers share a port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    let listener = socket.listen(BACKLOG)?;
    listener.local_addr().map(|bound| (listener, bound))
}

/// Keeps one connection to a client open, and calls again after a pause that grows while calls fail.
pub fn call_home<F>(
    device: &Arc<Device>,
    client: String,
    serve: impl Fn(Arrival) -> F + Send + 'static,
) -> Result<(), Error>
where
    F: Future<Output = ()> + Send + 'static,
{
    if !client
        .rsplit_once(':')
        .is_some_and(|(host, port)| !host.is_empty() && port.parse::<NonZeroU16>().is_ok())
    {
        return Err(Error::invalid(
            client,
            "expected the client's host and port, as in manager.example:4334",
        ));
    }
    let device = device.clone();
    tokio::spawn(until(device.phase.subscribe(), Phase::Unowned, async move {
        let mut pause = FIRST_PAUSE;
        loop {
            let began = Instant::now();
            match timeout(device.settings.limits.login_timeout, TcpStream::connect(&client)).await {
                Ok(Ok(stream)) => {
                    let connection = serve(Arrival::new(&device, stream, None));
                    tokio::spawn(until(device.phase.subscribe(), Phase::ShutDown, connection)).await.ok();
                    pause = if began.elapsed() > pause { FIRST_PAUSE } else { pause };
                }
                Ok(Err(cause)) => tracing::info!(%cause, client, "a call home failed"),
                Err(_) => tracing::info!(client, "a call home timed out"),
            }
            sleep(pause).await;
            pause = (pause * 2).min(LONGEST_PAUSE);
        }
    }));
    Ok(())
}
