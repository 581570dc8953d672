//! Rules that turn a stock status into an acceptable biological catch.
