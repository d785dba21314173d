#include "io/offline.hpp"

#include <gtest/gtest.h>
#include <spawn.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <thread>

namespace splinecast::test {
namespace {

TEST(Offline, ItsThreadAloneHasNoSocketsAndStartsNoPrograms) {
  io::run_offline({}, [](const io::Offline& offline) {
    EXPECT_TRUE(offline.enforced);
    EXPECT_EQ(::socket(AF_INET, SOCK_STREAM, 0), -1);
    std::string name = "true";
    const std::array<char*, 2> arguments{name.data(), nullptr};
    pid_t child = 0;
    EXPECT_EQ(::posix_spawn(&child, "/bin/true", nullptr, nullptr, arguments.data(), environ),
              EACCES);
  });
  const int descriptor = ::socket(AF_INET, SOCK_STREAM, 0);
  EXPECT_GE(descriptor, 0);
  ::close(descriptor);
}

TEST(Offline, ErrorsComeOutAndCancellingGoesIn) {
  EXPECT_THROW(io::run_offline({}, [](const io::Offline&) { throw DataError("bad"); }), DataError);
  const std::thread::id caller = std::this_thread::get_id();
  const Progress until_half = [&](std::string_view, double fraction) {
    EXPECT_EQ(std::this_thread::get_id(), caller);
    return fraction < 0.5;
  };
  const auto endless = [](const io::Offline& offline) {
    while (true) advance(offline.progress, "reading", 0.5);
  };
  EXPECT_THROW(io::run_offline(until_half, endless), Cancelled);
}

}  // namespace
}  // namespace splinecast::test
