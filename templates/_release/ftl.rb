class Ftl < Formula
  desc "{{description}}"
  homepage "{{baseUrl}}"
  version "{{version}}"
  license "{{license}}"

  on_macos do
    on_arm do
      url "{{darwin-arm64.url}}"
      sha256 "{{darwin-arm64.sha256}}"
    end
    on_intel do
      url "{{darwin-amd64.url}}"
      sha256 "{{darwin-amd64.sha256}}"
    end
  end

  on_linux do
    on_arm do
      url "{{linux-arm64.url}}"
      sha256 "{{linux-arm64.sha256}}"
    end
    on_intel do
      url "{{linux-amd64.url}}"
      sha256 "{{linux-amd64.sha256}}"
    end
  end

  def install
    bin.install "ftl"
    generate_completions_from_executable(bin/"ftl", "completion")
  end

  test do
    assert_equal "ftl #{version}", shell_output("#{bin}/ftl --version").strip
  end
end
