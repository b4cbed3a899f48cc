// The one description of the container: main.js passes it to createContainer, and the command reads it too.
export default {
  root: import.meta.dirname,
  scan: ['src'],
  hotfix: ['hotfix.d'],
};
