# A tag such as v0.3.0 makes a draft release. A run started by hand only builds.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  checks:
    uses: ./.github/workflows/ci.yml

  linux:
    strategy:
      matrix:
        include:
          - { runner: ubuntu-24.04, architecture: amd64 }
          - { runner: ubuntu-24.04-arm, architecture: arm64 }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    env:
      ARCHITECTURE: ${{ matrix.architecture }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      # On Debian 12, so that the binary asks for no newer C library than that has.
      - name: Build the binary and the Debian package
        run: |
          docker run --rm --user "$(id -u):$(id -g)" --env CARGO_HOME=/tmp/cargo --volume "$PWD:/source" --workdir /source \
            rust:1.95-bookworm sh -ec '
              cargo build --profile dist --locked --features pg-tls
              deploy/licences >THIRD-PARTY-LICENSES
              deploy/debian/build target/dist/calfeed dist'
          version=$(target/dist/calfeed --version | cut -d ' ' -f 2)
          echo "VERSION=$version" >> "$GITHUB_ENV"
          if [ "$GITHUB_REF_TYPE" = tag ] && [ "$GITHUB_REF_NAME" != "v$version" ]; then
            echo "The tag is $GITHUB_REF_NAME, but Cargo.toml says $version." >&2
            exit 1
          fi
          mkdir binary
          cp target/dist/calfeed LICENSE THIRD-PARTY-LICENSES binary/
          tar -czf "dist/calfeed-$version-linux-$ARCHITECTURE.tar.gz" -C binary calfeed LICENSE THIRD-PARTY-LICENSES
      - name: Build the image
        run: |
          docker build --file deploy/container/Dockerfile --build-context binary=binary --tag localhost/calfeed .
          docker run --rm --read-only --tmpfs /tmp localhost/calfeed user add --name Test
          docker save localhost/calfeed | gzip > "dist/calfeed-$VERSION-image-$ARCHITECTURE.tar.gz"
      - name: Install, upgrade and remove the package
        run: |
          sudo apt-get update
          sudo apt-get install -y debian-archive-keyring debootstrap systemd-container
          sudo --preserve-env=HOME env "PATH=$PATH" .ci/package binary/calfeed
      - uses: actions/upload-artifact@v4
        with:
          name: linux-${{ matrix.architecture }}
          path: dist
          if-no-files-found: error

  macos:
    strategy:
      matrix:
        include:
          - { runner: macos-15-intel, architecture: amd64 }
          - { runner: macos-15, architecture: arm64 }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    env:
      ARCHITECTURE: ${{ matrix.architecture }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - name: Build the binary
        run: |
          rustup toolchain install 1.95 --profile minimal
          cargo +1.95 build --profile dist --locked --features pg-tls
          RUSTUP_TOOLCHAIN=1.95 deploy/licences >THIRD-PARTY-LICENSES
          version=$(target/dist/calfeed --version | cut -d ' ' -f 2)
          mkdir binary dist
          cp target/dist/calfeed LICENSE THIRD-PARTY-LICENSES binary/
          tar -czf "dist/calfeed-$version-macos-$ARCHITECTURE.tar.gz" -C binary calfeed LICENSE THIRD-PARTY-LICENSES
          cd binary
          ./calfeed user add --name Test
      - uses: actions/upload-artifact@v4
        with:
          name: macos-${{ matrix.architecture }}
          path: dist
          if-no-files-found: error

  draft:
    if: github.ref_type == 'tag'
    needs: [checks, linux, macos]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum calfeed* > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --title "calfeed ${GITHUB_REF_NAME#v}" \
            --notes "Before you upgrade, read CHANGELOG.md." calfeed* SHA256SUMS
