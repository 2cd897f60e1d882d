#pragma once

#include <dlfcn.h>

#include <atomic>

namespace metersim::preload {

/// The function that a wrapper hides. It is looked up on first use, which may be before any constructor has run.
template <typename Function>
class Next {
 public:
  explicit constexpr Next(const char* name) : name_(name) {}

  template <typename... Arguments>
  int operator()(Arguments... arguments) {
    if (address_ == nullptr) address_ = ::dlsym(RTLD_NEXT, name_);
    return reinterpret_cast<Function*>(address_.load())(arguments...);
  }

 private:
  const char* name_;
  std::atomic<void*> address_ = nullptr;
};

}  // namespace metersim::preload
