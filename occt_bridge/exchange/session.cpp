#include "exchange/session.hpp"

#include <array>
#include <charconv>
#include <cstdlib>
#include <string_view>

#include <Interface_Static.hxx>
#include <Message.hxx>

#include <splinecast/error.hpp>

namespace splinecast::occt {
namespace {

std::mutex& translator_mutex() {
  static std::mutex mutex;
  return mutex;
}

}  // namespace

Session::Session() : lock_(translator_mutex()) {
  printers_.Append(Message::DefaultMessenger()->ChangePrinters());
}

Session::~Session() {
  for (; !settings_.empty(); settings_.pop_back()) {
    Interface_Static::SetCVal(settings_.back().first, settings_.back().second.c_str());
  }
  Message::DefaultMessenger()->ChangePrinters().Append(printers_);
}

void Session::set(const char* name, const char* value) {
  if (!Interface_Static::IsPresent(name)) return;
  settings_.emplace_back(name, Interface_Static::CVal(name));
  Interface_Static::SetCVal(name, value);
}

std::tm file_time() {
  std::time_t seconds = std::time(nullptr);
  const char* variable = std::getenv("SOURCE_DATE_EPOCH");
  if (const std::string_view text = variable == nullptr ? "" : variable; !text.empty()) {
    constexpr std::time_t kYear10000 = 253402300800;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), seconds);
    if (error != std::errc() || end != text.end() || seconds < 0 || seconds >= kYear10000) {
      throw OptionError("SOURCE_DATE_EPOCH=" + std::string(text) +
                        " is not a whole number of seconds since 1970");
    }
  }
  std::tm time{};
  gmtime_r(&seconds, &time);
  return time;
}

std::string format_time(const std::tm& time, const char* format) {
  std::array<char, 64> text{};
  return {text.data(), std::strftime(text.data(), text.size(), format, &time)};
}

}  // namespace splinecast::occt
