name: Installers

on:
  workflow_dispatch:
  push:
    tags: ["v*"]
  pull_request:
    paths: ["electron/**", "electron-builder.json", "package-lock.json", ".github/workflows/installers.yml"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      HF_HUB_OFFLINE: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
      # The app finds no Blender here, and installs bpy with this Python.
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: npm ci
      - name: Pack
        shell: bash
        env:
          # No certificate is involved, and macOS on ARM starts nothing unsigned.
          CSC_FOR_PULL_REQUEST: "true"
        run: npx electron-builder --publish never "-c.extraMetadata.homepage=$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"

      - name: Install the .deb and run the self-test
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y ./release/*.deb xvfb
          xvfb-run --auto-servernum --server-args="-screen 0 1600x1000x24" gymbal --self-test
          gymbal tasks list
      - name: Install from the .dmg and run the self-test
        if: runner.os == 'macOS'
        run: |
          hdiutil attach release/*.dmg -nobrowse -mountpoint "$RUNNER_TEMP/dmg"
          ditto "$RUNNER_TEMP/dmg/Gymbal.app" "$RUNNER_TEMP/Gymbal.app"
          codesign --verify --deep --strict "$RUNNER_TEMP/Gymbal.app"
          "$RUNNER_TEMP/Gymbal.app/Contents/MacOS/Gymbal" --self-test
          "$RUNNER_TEMP/Gymbal.app/Contents/Resources/bin/gymbal" tasks list
      - name: Run the installer and the self-test
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          $folder = "$env:RUNNER_TEMP\Gymbal"
          Start-Process (Get-Item release\*.exe).FullName -ArgumentList "/S", "/D=$folder" -Wait
          $test = Start-Process "$folder\Gymbal.exe" -ArgumentList "--self-test" -Wait -PassThru -RedirectStandardError self-test.log
          Get-Content self-test.log
          if ($test.ExitCode) { exit $test.ExitCode }
          & "$folder\resources\bin\gymbal.cmd" tasks list
          exit $LASTEXITCODE

      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: gymbal-${{ runner.os }}
          path: |
            release/gymbal-*
            gymbal-self-test.png
