#pragma once

#include <ctime>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include <Message_Messenger.hxx>

namespace splinecast::occt {

/// The use of OpenCASCADE's translators, whose settings and messages are process-wide. While it
/// lives no other runs, nothing is printed, and the host program's settings are put aside.
class Session {
 public:
  Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  /// Changes an Interface_Static parameter, once its translator has been initialised.
  void set(const char* name, const char* value);

 private:
  std::lock_guard<std::mutex> lock_;
  NCollection_Sequence<Handle(Message_Printer)> printers_;
  std::vector<std::pair<const char*, std::string>> settings_;
};

/// SOURCE_DATE_EPOCH, or else now, in UTC.
std::tm file_time();
std::string format_time(const std::tm& time, const char* format);

}  // namespace splinecast::occt
