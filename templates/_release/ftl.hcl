description = "{{description}}"
binaries = ["ftl"]
test = "ftl --version"

version "{{version}}" {
  source = "{{baseUrl}}/ftl-${version}.${os}-${arch}.tar.gz"
}

sha256sums = {
  "{{linux-amd64.url}}": "{{linux-amd64.sha256}}",
  "{{linux-arm64.url}}": "{{linux-arm64.sha256}}",
  "{{darwin-amd64.url}}": "{{darwin-amd64.sha256}}",
  "{{darwin-arm64.url}}": "{{darwin-arm64.sha256}}",
}
