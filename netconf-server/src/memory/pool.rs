//! A number of bytes, of which shares are taken and given back.

use std::sync::Arc;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

/// A semaphore gives out at most 2³² permits at once.
const UNIT_BYTES: usize = 64;

pub struct Pool {
    /// Its own, and then that of the pool which it draws on.
    semaphores: Vec<Arc<Semaphore>>,
    units: u32,
}

/// Dropping it gives it back.
#[derive(Default)]
pub struct Share(Vec<OwnedSemaphorePermit>);

impl Pool {
    pub fn new(bytes: usize) -> Self {
        let units = u32::try_from(bytes / UNIT_BYTES).unwrap_or(u32::MAX);
        Self { semaphores: vec![Semaphore::new(units as usize).into()], units }
    }

    /// A pool that draws on this one, and leaves a quarter of it to others.
    pub fn of_one_user(&self) -> Self {
        let mut own = Self::new(self.bytes() / 4 * 3);
        own.semaphores.extend_from_slice(&self.semaphores);
        own
    }

    pub fn bytes(&self) -> usize {
        self.units as usize * UNIT_BYTES
    }

    #[cfg(feature = "ssh")]
    pub fn free_bytes(&self) -> usize {
        self.semaphores.iter().map(|it| it.available_permits()).min().unwrap_or(0) * UNIT_BYTES
    }

    /// Waits for so many bytes, or for the whole pool if that is less.
    pub async fn take(&self, bytes: usize) -> Share {
        let mut permits = Vec::new();
        for semaphore in &self.semaphores {
            permits.extend(semaphore.clone().acquire_many_owned(units(bytes).min(self.units)).await);
        }
        Share(permits)
    }

    /// Makes a share of this pool larger or smaller, if there is room now. Says whether there was.
    pub fn resize(&self, share: &mut Share, bytes: usize) -> bool {
        let held = share.0.first().map_or(0, OwnedSemaphorePermit::num_permits) as u32;
        let Some(lacking) = units(bytes).checked_sub(held) else {
            share.0.iter_mut().for_each(|permit| drop(permit.split((held - units(bytes)) as usize)));
            return true;
        };
        let more = self.semaphores.iter().map(|it| it.clone().try_acquire_many_owned(lacking));
        let Ok(more) = more.collect::<Result<Vec<_>, _>>() else { return false };
        match share.0.is_empty() {
            true => share.0 = more,
            false => share.0.iter_mut().zip(more).for_each(|(permit, more)| permit.merge(more)),
        }
        true
    }
}

fn units(bytes: usize) -> u32 {
    u32::try_from(bytes.div_ceil(UNIT_BYTES)).unwrap_or(u32::MAX)
}
