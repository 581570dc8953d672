//! Results as R objects.

use std::ffi::c_void;

use extendr_api::prelude::*;
use extendr_ffi::{R_xlen_t, REAL, Rf_allocVector, SET_VECTOR_ELT, SEXP, SEXPTYPE};
use shigen_engine::{Error, Result};

/// A double vector in which NaN has become `NA`.
pub fn numbers(values: &[f64]) -> Robj {
    let values: Vec<f64> = values.iter().map(|&x| if x.is_nan() { f64::na() } else { x }).collect();
    values.into()
}

/// A list of the `values` in columns of `rows`, with `NA` for NaN. It goes by R's own calls, since
/// extendr's bookkeeping for each of many short vectors would cost more than a VPA does.
pub fn columns(values: &[f64], rows: usize) -> Robj {
    let list: Robj = List::new(values.len() / rows).into();
    for (j, values) in values.chunks(rows).enumerate() {
        // SAFETY: on R's thread. Each new vector goes into the protected list before anything else is allocated.
        let column = unsafe {
            let column = SET_VECTOR_ELT(list.get(), j as R_xlen_t, Rf_allocVector(SEXPTYPE::REALSXP, rows as R_xlen_t));
            std::slice::from_raw_parts_mut(REAL(column), rows)
        };
        column.copy_from_slice(values);
        na_for_nan(column);
    }
    list
}

#[allow(improper_ctypes, reason = "SEXP is an opaque pointer")]
unsafe extern "C" {
    fn R_tryCatchError(
        body: extern "C" fn(*mut c_void) -> SEXP,
        data: *mut c_void,
        handler: extern "C" fn(SEXP, *mut c_void) -> SEXP,
        handler_data: *mut c_void,
    ) -> SEXP;
}

/// A large double vector that R owns and the workers fill. R does not clear it, so that each page is
/// first touched by the thread that writes it; every element must be written before it is returned.
pub struct Blank(Robj);

impl Blank {
    /// `attributes` are set here, because R would copy the vector to set them later.
    pub fn new(length: usize, attributes: Option<&Robj>) -> Result<Self> {
        extern "C" fn allocate(length: *mut c_void) -> SEXP {
            // SAFETY: runs on R's thread under R_tryCatchError; `length` points to the caller's usize.
            unsafe { Rf_allocVector(SEXPTYPE::REALSXP, *length.cast::<usize>() as R_xlen_t) }
        }
        extern "C" fn failed(condition: SEXP, _: *mut c_void) -> SEXP {
            condition
        }
        let mut wanted = length;
        // SAFETY: R's error, if memory runs out, is caught before it can jump over any Rust frame that owns something.
        let mut object = unsafe {
            Robj::from_sexp(R_tryCatchError(allocate, (&raw mut wanted).cast(), failed, std::ptr::null_mut()))
        };
        let Some(values) = object.as_real_slice_mut() else {
            return Err(Error::Size(format!("R could not allocate {:.2} GB. Lower `nsim`.", length as f64 * 8e-9)));
        };
        ask_for_huge_pages(values);
        for (name, value) in attributes.and_then(Robj::as_list).iter().flat_map(List::iter) {
            object.set_attrib(name, value).map_err(|error| Error::Internal(error.to_string()))?;
        }
        Ok(Self(object))
    }

    pub fn values(&mut self) -> &mut [f64] {
        self.0.as_real_slice_mut().unwrap_or_default()
    }

    pub fn finish(self) -> Robj {
        self.0
    }
}

/// Page faults are most of the cost of a large result, and a huge page takes one in place of 512.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages(values: &mut [f64]) {
    const HUGE: usize = 2 << 20;
    let range = values.as_mut_ptr_range();
    let (start, end) = ((range.start as usize).next_multiple_of(HUGE), range.end as usize / HUGE * HUGE);
    if start < end {
        // SAFETY: the range lies inside the vector, and this advice changes none of its contents.
        unsafe { libc::madvise(start as *mut c_void, end - start, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages(_: &mut [f64]) {}

/// R's `NA`, for workers that write into a [`Blank`].
pub fn na_for_nan(values: &mut [f64]) {
    let na = f64::from_bits(0x7ff0_0000_0000_07a2);
    values.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = na);
}
