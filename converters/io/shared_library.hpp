#pragma once

#include <dlfcn.h>

#include <string>
#include <utility>

#include <splinecast/error.hpp>

namespace splinecast::io {

/// A library that is loaded at run time, and stays loaded.
class SharedLibrary {
 public:
  /// Takes the newest of `name`.so.`oldest` to `name`.so.`newest` that the system has.
  SharedLibrary(std::string name, int oldest, int newest) : name_(std::move(name)) {
    for (int version = newest; handle_ == nullptr && version >= oldest; --version) {
      handle_ =
          ::dlopen((name_ + ".so." + std::to_string(version)).c_str(), RTLD_LAZY | RTLD_LOCAL);
    }
  }

  bool found() const { return handle_ != nullptr; }

  /// Null if the library lacks it.
  template <class Pointer>
  Pointer find(const std::string& symbol) const {
    return reinterpret_cast<Pointer>(::dlsym(handle_, symbol.c_str()));
  }

  /// Throws DataError if the library lacks it.
  template <class Pointer>
  void bind(Pointer& pointer, const std::string& symbol) const {
    pointer = find<Pointer>(symbol);
    if (pointer == nullptr) throw DataError("the installed " + name_ + " lacks " + symbol);
  }

 private:
  std::string name_;
  void* handle_ = nullptr;
};

}  // namespace splinecast::io
