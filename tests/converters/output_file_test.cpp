#include <sys/resource.h>

#include <csignal>

#include <splinecast/converters/output_file.hpp>

#include "converters/reading.hpp"

namespace splinecast::test {
namespace {

TEST(OutputFile, ReplacesOnlyOnCommit) {
  const Scratch scratch;
  const auto path = scratch.write("a", "old");
  for (const bool commit : {false, true}) {
    {
      OutputFile file(path);
      file.stream() << std::string(200000, 'n');
      file.finish();
      EXPECT_EQ(content_of(path), "old");
      if (commit) file.commit();
    }
    EXPECT_EQ(content_of(path), commit ? std::string(200000, 'n') : "old");
    EXPECT_EQ(scratch.count(), 1);
  }
}

TEST(OutputFile, WritesThroughLinksAndKeepsPermissions) {
  const Scratch scratch;
  const auto mode = static_cast<std::filesystem::perms>(0640);
  std::filesystem::permissions(scratch.write("real", "old"), mode);
  std::filesystem::create_symlink("real", scratch / "link");
  std::filesystem::create_symlink("new", scratch / "dangling");
  for (const char* name : {"link", "dangling"}) {
    OutputFile file(scratch / name);
    file.stream() << name;
    file.commit();
    EXPECT_TRUE(std::filesystem::is_symlink(scratch / name));
  }
  EXPECT_EQ(content_of(scratch / "real"), "link");
  EXPECT_EQ(content_of(scratch / "new"), "dangling");
  EXPECT_EQ(std::filesystem::status(scratch / "real").permissions(), mode);
}

TEST(OutputFile, AFailedWriteLosesNothing) {
  const Scratch scratch;
  const auto path = scratch.write("a", "old");
  rlimit before{};
  ::getrlimit(RLIMIT_FSIZE, &before);
  const rlimit small{1000, before.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  ::setrlimit(RLIMIT_FSIZE, &small);
  const auto outcome = refuses(
      [&] {
        OutputFile file(path);
        file.stream() << std::string(5000, 'n');
        file.commit();
      },
      "a: cannot be written: file too large");
  ::setrlimit(RLIMIT_FSIZE, &before);
  std::signal(SIGXFSZ, handler);
  EXPECT_TRUE(outcome);
  EXPECT_EQ(content_of(path), "old");
  EXPECT_EQ(scratch.count(), 1);
}

TEST(OutputFile, SaysWhyItCannotWrite) {
  const Scratch scratch;
  EXPECT_TRUE(refuses([&] { OutputFile(scratch / "none/a"); }, "no such file or directory"));
  EXPECT_TRUE(refuses([&] { OutputFile(scratch / "."); }, "is a directory"));
  OutputFile full("/dev/full");
  full.stream() << "x";
  EXPECT_TRUE(refuses([&] { full.finish(); }, "no space left on device"));
}

TEST(OutputFileDeathTest, AKillInMidWriteLosesNothing) {
  const Scratch scratch;
  const auto path = scratch.write("a", "old");
  const auto die_writing = [&] {
    OutputFile file(path);
    file.stream() << std::string(200000, 'n');
    std::raise(SIGKILL);
  };
  EXPECT_EXIT(die_writing(), testing::KilledBySignal(SIGKILL), "");
  EXPECT_EQ(content_of(path), "old");
}

TEST(OutputFile, KnowsOneFileUnderTwoNames) {
  const Scratch scratch;
  std::filesystem::create_hard_link(scratch.write("a", ""), scratch / "hard");
  std::filesystem::create_symlink("new", scratch / "dangling");
  EXPECT_TRUE(same_file(scratch / "a", scratch / "hard"));
  EXPECT_TRUE(same_file(scratch / "./new", scratch / "dangling"));
  EXPECT_FALSE(same_file(scratch / "a", scratch / "new"));
}

}  // namespace
}  // namespace splinecast::test
