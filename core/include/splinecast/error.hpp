#pragma once

#include <stdexcept>
#include <string>

namespace splinecast {

/// The root of every exception that splinecast throws on purpose.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An option is out of range or contradicts another. Names the option, its value and the limit.
class OptionError : public Error {
 public:
  using Error::Error;
};

/// The points or splines cannot serve the operation.
class DataError : public Error {
 public:
  using Error::Error;
};

/// A file cannot be read or written. Reads "path: place: cause", as in "a.xyz: line 7: ...".
class FileError : public Error {
 public:
  FileError(const std::string& path, const std::string& cause) : Error(path + ": " + cause) {}
  FileError(const std::string& path, const std::string& place, const std::string& cause)
      : Error(path + ": " + place + ": " + cause) {}
};

/// The progress callback asked to stop.
class Cancelled : public Error {
 public:
  Cancelled() : Error("cancelled") {}
};

}  // namespace splinecast
